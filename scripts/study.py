"""`deap-msr study` for SCOOP, which can only start a script: python -m scoop -n 2 scripts/study.py ARGUMENTS"""

import sys

from deap_msr.cli.main import run
from deap_msr.workers.launch import leave_interrupts_to_origin

leave_interrupts_to_origin()

if __name__ == "__main__":
    run(["study", *sys.argv[1:]])
