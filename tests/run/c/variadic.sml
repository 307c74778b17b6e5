(* A function with a variable number of arguments is told how many are in vector registers, by every kind of call. *)
val leaveInRax = _import "labs" : Int64.int -> unit;
fun show x = print (Int.toString (round x) ^ "\n")
fun each call = app (fn junk => (leaveInRax junk; call ())) [0, 1, 200]

val plain = _import "add_up" : int * real * real -> real;
val reentrant = _import "add_up" reentrant : int * real * real -> real;
val many = _import "add_up" : int * real * real * real * real * real * real * real * real * real * real -> real;
val () = each (fn () => show (plain (2, 10.0, 20.0)))
val () = each (fn () => show (reentrant (2, 1.0, 2.0)))
val () = each (fn () => show (many (10, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0)))

val format = _import "snprintf" : CharArray.array * int * string * real * int * real -> Int32.int;
val buffer = CharArray.array (14, #" ")
val () = each (fn () => (format (buffer, 14, "%.2f %ld %.3f", 1.5, 42, 2.25);
                         print (String.substring (CharArray.vector buffer, 0, 13) ^ "\n")))

val none = _import "claimed" : int -> int;
val two = _import "claimed" reentrant : real * int * Real32.real -> int;
val nine = _import "claimed" : real * real * real * real * real * real * real * real * real -> int;
val () = each (fn () => show (real (none 1)))
val () = each (fn () => show (real (two (1.0, 2, 3.0))))
val () = each (fn () => show (real (nine (1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0))))
