"""What a planner has said beside the list, and what a plan therefore keeps for the next one."""

from typing import Literal, NamedTuple, TypeAlias

Flag: TypeAlias = Literal["closed", "open", "pin", "extra", "due", "split", "expedite"]


class Instruction(NamedTuple):
    """One value of a flag, written so that it means the same on a later day."""

    flag: Flag
    name: str  # of its machine, resource, order or material. It is empty for all machines
    value: str
    listed: str = ""  # what the list said of that. Once the list says otherwise, it outranks this
    is_carried: bool = False  # it came from a previous plan
