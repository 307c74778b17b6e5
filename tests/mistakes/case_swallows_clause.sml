fun first [] = case 0 of 0 => NONE | _ => NONE
  | first (x :: _) = SOME x
