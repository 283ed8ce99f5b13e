"""The entry point. The app and the commands each import only what they need."""

import gc
import os
import sys


def main() -> None:
    """Open the app if there are no arguments and a terminal, and else run the command line."""
    os.environ.setdefault("TEXTUAL_FPS", "120")  # a key can take two frames to show in full
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # finding them reads every package
    gc.disable()  # importing makes no garbage, and looking for some takes a fifth of the start
    is_completing = "_FN_TUI_COMPLETE" in os.environ
    if len(sys.argv) == 1 and not is_completing and sys.stdin.isatty() and sys.stdout.isatty():
        from tui.app.workbench import run_app as start
    else:
        from tui.cli import run_command as start
    gc.freeze()
    gc.enable()
    start()


if __name__ == "__main__":
    main()
