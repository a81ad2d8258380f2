import prices


def cost(n: int, site: str = "lab") -> dict:
    return {"cost": n * prices.PRICE}
