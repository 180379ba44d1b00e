"""Why a plan is as it is, and how it differs from another."""
