"""Warehouse cranes, after Hsu, Wang and Dang (2022): declared as nets and scheduled through them.

>>> import asrs_models as asrs
>>> result = asrs.solve(asrs.paper_requests())
>>> round(result.total_time, 4), result.optimal
(923.1375, True)
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
