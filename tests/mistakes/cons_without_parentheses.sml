fun head x :: _ = x
