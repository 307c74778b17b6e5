fun get NONE = 0
  | get SOME x = x
