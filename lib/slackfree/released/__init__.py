"""What earlier releases offered, and today's code has moved or no longer needs.

`names.py` says where each name is now, and the other files hold thin adapters. No other package imports this one:
`import slackfree` installs an import hook, and an adapter is loaded only when a program asks for its name.
"""

import sys

from slackfree.released.importing import ReleasedPaths, is_former_module

__all__ = ["is_former_module"]

sys.meta_path.insert(0, ReleasedPaths())
