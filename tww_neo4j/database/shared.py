"""What Python and the plugin agree on."""

import re
from importlib.resources import files

PROTOCOL = (
    1  # Raise this, here and in Relay.java, when jobs or rows change in a way the other side must know.
)

_, *_parts = re.split(
    r"^// name: (\S+)\n", files(__package__).joinpath("shared.cypher").read_text(), flags=re.MULTILINE
)
QUERIES: dict[str, str] = dict(zip(_parts[0::2], _parts[1::2]))
