import json
import os
from pathlib import Path


def write_profile(**settings):
    """Write a config file whose cluster "test" has these settings."""
    lines = [f"{key} = {json.dumps(value)}" for key, value in settings.items()]
    Path(os.environ["FN_TUI_CONFIG"]).write_text("\n".join(["[clusters.test]", *lines]))
