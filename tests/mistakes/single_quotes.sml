val letter = 'a'
