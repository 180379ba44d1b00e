from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

from cffi import FFI

_Data: TypeAlias = Any

class _Library(Protocol):
    PYACO_NO_MEMORY: int
    pyaco_aco_create_with_rules: Callable[..., int]
    pyaco_annealing_create: Callable[..., int]
    pyaco_genetic_create: Callable[..., int]
    pyaco_tabu_create: Callable[..., int]
    pyaco_problem_best_create: Callable[..., int]
    pyaco_problem_exact_create: Callable[..., int]
    pyaco_problem_hybrid_create: Callable[..., int]
    pyaco_problem_rule_create: Callable[..., int]
    pyaco_shop_create: Callable[..., int]
    pyaco_shop_search_create: Callable[..., int]
    pyaco_shop_create_with_rules: Callable[..., int]
    pyaco_shop_staff: Callable[..., int]
    pyaco_shop_steady_create_with_terms: Callable[..., int]
    pyaco_shop_evaluate: Callable[..., int]
    pyaco_shop_earliest: Callable[..., int]
    pyaco_shop_latest: Callable[..., int]
    pyaco_shop_pace: Callable[..., int]
    pyaco_shop_confer: Callable[..., int]
    def pyaco_shop_free(self, shop: _Data, /) -> None: ...
    def pyaco_problem_create(
        self, jobs: _Data, table: _Data, arcs: _Data, out: _Data, /
    ) -> int: ...
    def pyaco_problem_free(self, problem: _Data, /) -> None: ...
    def pyaco_problem_evaluate(
        self, problem: _Data, sequence: _Data, ends: _Data, lmax: _Data, /
    ) -> int: ...
    def pyaco_problem_lower_bound(self, problem: _Data, bound: _Data, job: _Data, /) -> int: ...
    def pyaco_problem_tolerance(self, problem: _Data, /) -> float: ...
    def pyaco_advance(self, search: _Data, work: int, /) -> int: ...
    def pyaco_progress_of(self, search: _Data, /) -> _Data: ...
    def pyaco_best_sequence(self, search: _Data, /) -> _Data: ...
    def pyaco_free(self, search: _Data, /) -> None: ...
    def pyaco_aco_ant(self, search: _Data, ant: int, sequence: _Data, /) -> int: ...
    def pyaco_aco_levels(self, search: _Data, levels: _Data, tau0: _Data, /) -> int: ...

ffi: FFI
lib: _Library
