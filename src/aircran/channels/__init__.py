"""Turning channel data into instances.

- `importing`: the steps below in order, from a file to instances.
- `files`: opening one file, or stacking several.
- `choosing`: which variable is the channel.
- `axes`: what its axes mean, and which samples and devices are wanted.
- `suggesting`: a command for the user to adapt.
- `arranging`: reading that part as samples x antennas x devices.
- `holes`: refusing or dropping what has NaN.
- `scaling`: physical gains, and warnings about values that do not look like any.
- `samples`: the settings that follow what each sample keeps.
- `from_array`: one instance from one matrix, with its power, noise and fronthaul.

No file format is known here. A new one goes in `aircran.io.readers`.
"""

from .importing import Imported, import_channels

__all__ = ["Imported", "import_channels"]
