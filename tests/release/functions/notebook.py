import numpy as np

import sweeps

SCALE = 2
PRICES = np.array([100.0])


def cost(n: int) -> dict:
    return {"cost": n * SCALE * PRICES[0]}


sweeps.run(cost, n=[1, 2], out="of_notebook", engine="inline")
