val origin = {x: 0, y: 0}
