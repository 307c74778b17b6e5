val no = !true
