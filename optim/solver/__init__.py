"""Finding the best programme: prices, the core, the MILP and conflicts. Start at `schedule`."""

from optim.solver.pyomo_import import import_pyomo

import_pyomo()
