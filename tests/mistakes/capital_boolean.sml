val yes = True
