(* A parameter's datatypes, exceptions and values may be those of the Basis, which the compiler knows well. *)
functor Generic (
  datatype truth = datatype bool
  datatype 'a option = NONE | SOME of 'a
  datatype order = LESS | EQUAL | GREATER
  type 'a cell
  type number
  exception Failed
  exception Message of string
  val cell : 'a -> 'a cell
  val get : 'a cell -> 'a
  val set : 'a cell * 'a -> unit
  val cons : 'a * 'a list -> 'a list
  val + : number * number -> number
  val div : number * number -> number
  val compare : number * number -> order
  val wrap : string -> exn) =
struct
  fun quotient (a, b) = SOME (a div b) handle Failed => NONE
  fun larger (a, b) = case compare (a, b) of LESS => b | _ => a
  fun sum (zero, items) = let val total = cell zero in app (fn it => set (total, get total + it)) items; get total end
  fun backwards items = foldl cons [] items
  val message = (raise wrap "wrapped") handle Message text => text
end
structure W = Generic (
  datatype truth = datatype bool datatype option = datatype option datatype order = datatype order
  type 'a cell = 'a ref type number = Word8.word
  exception Failed = Div exception Message = Fail
  val cell = ref val get = ! val set = op := val cons = op :: open Word8 val wrap = Fail)
val () = print (concat (map (fn NONE => "none " | SOME w => Word8.toString w ^ " ")
  [W.quotient (0w9, 0w0), W.quotient (0w9, 0w2), SOME (W.larger (0w200, 0w3)), SOME (W.sum (0w0, [0w200, 0w100]))]))
val () = print (concat (W.backwards ["\n", W.message]))
