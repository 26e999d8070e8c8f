"""The command, in a process that has another thread and cannot fork: its workers must be fresh interpreters."""

import os
import threading

from nnlops_gen.cli import main

threading.Thread(target=threading.Event().wait, daemon=True).start()
os.register_at_fork(before=lambda: os._exit(99))
main()
