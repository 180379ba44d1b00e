from pyaco._errors import InputError, InputNotice
from pyaco._experiments.generator import generate
from pyaco._instance import Instance
from pyaco._methods import ACO, WSPT, Annealing, Genetic, Hybrid, Tabu
from pyaco._result import Interrupted, Progress, Result
from pyaco._schedule import Schedule, evaluate, lower_bound
from pyaco._solve import solve
from pyaco import reference
