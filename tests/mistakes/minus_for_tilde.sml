val below = -1
