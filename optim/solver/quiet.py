"""Pyomo's interface to HiGHS, made fit for threads.

Pyomo silences HiGHS by redirecting the whole process's output. Two threads that do so deadlock,
and one alone swallows what the others print. Here HiGHS is told to be silent instead.
"""

import io
import logging
from contextvars import ContextVar
from typing import Any

import highspy
from pyomo.contrib.solver.solvers import highs

_is_ours = ContextVar("is_ours", default=False)
# Pyomo warns of a stop at the node limit, which is an expected outcome.
highs.logger.addFilter(lambda record: record.levelno >= logging.ERROR or not _is_ours.get())


class QuietHighs(highs.Highs):
    def set_instance(self, model: Any) -> None:
        self._reinit()
        self._model, self._solver_model = model, highspy.Highs()
        self._solver_model.silent()
        self.add_block(model)
        if self._objective is None:
            self.set_objective(None)

    def _solve(self) -> Any:
        config, solver = self._active_config, self._solver_model
        limits = {
            "threads": config.threads,
            "time_limit": config.time_limit,
            "mip_rel_gap": config.rel_gap,
            "mip_abs_gap": config.abs_gap,
        }
        for name, value in (limits | dict(config.solver_options.items())).items():
            if value is not None:
                solver.setOptionValue(name, value)
        if config.warmstart_discrete_vars:
            self._mipstart()
        solver.HandleUserInterrupt = True  # for `cancelSolve`
        solver.run()
        before = _is_ours.set(True)
        try:
            return self._postsolve(io.StringIO())
        finally:
            _is_ours.reset(before)
