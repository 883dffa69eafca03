"""Run a command, and print its seconds, peak megabytes and exit status.

A child's peak memory starts at its parent's size, so the parent has to be a process as small as this one.
"""

import resource
import subprocess
import sys
import time

began = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).returncode
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, status)
