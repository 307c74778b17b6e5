val list = _import "f" : int list -> int; (*! error unsupported-foreign-type *)
val pair = _import "f" : int -> int * int; (*! error unsupported-foreign-type *)
val big = _import "f" : IntInf.int -> unit; (*! error unsupported-foreign-type *)
val any = _import "f" : 'a ref -> unit; (*! error unsupported-foreign-type *)
val constant = _import "f" : int; (*! error unsupported-foreign-type *)
val direct = _export "g" : int -> int; (*! error unsupported-foreign-type *)
val first = _export "h" : (int -> int) -> unit;
val second = _export "h" : (int -> int) -> unit; (*! error duplicate-name *)
