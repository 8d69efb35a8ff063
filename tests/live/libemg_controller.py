"""Prints what LibEMG's own controller makes of the messages. Run it with LibEMG's interpreter:

python tests/live/libemg_controller.py classifier|regressor COUNT
"""

import importlib.util
import json
import select
import sys
import types
from pathlib import Path


def controllers():
    # The package's __init__ imports GUI toolkits, and only its keyboard controller uses pygame.
    sys.modules.setdefault("pygame", types.ModuleType("pygame"))
    folder = Path(importlib.util.find_spec("libemg").submodule_search_locations[0])
    spec = importlib.util.spec_from_file_location("theirs", folder / "environments/controllers.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


if __name__ == "__main__":
    if sys.argv[1] == "classifier":
        controller = controllers().ClassifierController("predictions", 3, "127.0.0.1", 0)
        fields = ["predictions", "pc"]
    else:
        controller = controllers().RegressorController("127.0.0.1", 0)
        fields = ["predictions", "timestamp"]
    print(controller.sock.getsockname()[1], flush=True)
    for _ in range(int(sys.argv[2])):
        select.select([controller.sock], [], [], 60)
        print(json.dumps(controller.get_data(fields)))
