#!/bin/sh
# On macOS, a double click on this file installs pipeplan, the first time, and opens its app.
for python in python3.14 python3.13 python3.12 python3.11 python3; do
    if "$python" -c "import venv" 2>/dev/null; then
        exec "$python" "$(dirname "$0")/start.py" "$@"
    fi
done
echo "pipeplan needs Python, which was not found on this computer.
Install Python 3.14 from https://www.python.org/downloads/
Then double-click start.command again.

pipeplan demande Python, qui est introuvable sur cet ordinateur.
Installez Python 3.14 depuis https://www.python.org/downloads/
Double-cliquez ensuite de nouveau sur start.command." >&2
exit 1
