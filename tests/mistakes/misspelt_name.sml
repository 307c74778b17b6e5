val n = List.lenght [1, 2]
