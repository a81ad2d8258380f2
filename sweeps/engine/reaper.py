"""`python reaper.py FOLDER`: clears up after a local Ray when its driver ends, however that ends.

Most of Ray dies with its driver, but the raylet's agents stay for a minute, and the scratch folder for good. The
reaper knows that Ray by the folder on its command lines, and learns of the driver's end when its input closes.
"""

import contextlib
import select
import shutil
import sys

import psutil


def reap(folder: str) -> None:
    driver = psutil.Process().parent()
    family: set[psutil.Process] = set()
    while driver and not select.select([sys.stdin], [], [], 0.5)[0]:
        with contextlib.suppress(psutil.Error):
            for child in driver.children():
                if child.name() == "raylet" and any(folder in word for word in child.cmdline()):
                    family = {member for member in family if member.is_running()} | set(child.children(recursive=True))
    for member in family:
        with contextlib.suppress(psutil.Error):
            member.kill()  # psutil makes sure that the id has not passed to another process
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    reap(sys.argv[1])
