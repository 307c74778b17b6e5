fun push (items, top, x : int) = (Array.update (items, !top, x); top := !top + 1; !top)
