datatype shape = Circle(real) | Dot
