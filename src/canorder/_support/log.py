"""The package's one logger. Python shows its warnings; the command also shows its information."""

import logging

log = logging.getLogger("canorder")
