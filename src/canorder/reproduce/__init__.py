"""`canorder reproduce`: check the parameters, run the notebooks, then publish all or nothing."""

import sys
from importlib import import_module

# nbformat loads jsonschema, which loads this optional checker of web addresses if JupyterLab has
# installed it. Notebooks do not need it, and it would cost every one of them two seconds. So it is
# hidden while nbformat loads.
_SLOW_CHECKER = "rfc3987_syntax"
if _SLOW_CHECKER not in sys.modules:
    sys.modules[_SLOW_CHECKER] = None  # type: ignore[assignment]
    try:
        import_module("nbformat")
    finally:
        del sys.modules[_SLOW_CHECKER]
