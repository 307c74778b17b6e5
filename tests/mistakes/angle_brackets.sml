val names : list<string> = []
