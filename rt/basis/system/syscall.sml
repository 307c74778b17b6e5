(* Turns the results of the C wrappers of system calls (see rt/system/os.h) into values or SysErr. *)
structure SysCall =
struct
  datatype syserror = Errno of int
  datatype iodesc = Descriptor of int

  exception SysErr of string * syserror option

  (* An object, or a tagged error. *)
  type reply = Prim.intinf

  local
    val message = _import "eml_os_error_message" runtime : int -> string;
    val find = _import "eml_string_find" : string * int * char -> int;
  in
    fun errorMsg (Errno number) : string = message number
    fun error (number : int) : exn = SysErr (message number, SOME (Errno number))

    fun check (status : int) : int = if status < 0 then raise error (~status) else status
    fun run (status : int) : unit = ignore (check status)
    (* The caller states the type that the C function builds. *)
    fun object (reply : reply) : 'a = if Prim.isTagged reply then raise error (~(Prim.cast reply)) else Prim.cast reply

    val badDescriptor : int = 9
    val invalidArgument : int = 22

    fun isCString (text : string) : bool = find (text, 0, #"\000") = size text
    (* C would silently stop at a zero byte, and so act on another name. *)
    fun cString (text : string) : string = if isCString text then text else raise error invalidArgument
  end

  val () = ExnMessage.register (fn SysErr (text, _) => SOME ("SysErr: " ^ text) | _ => NONE)
end
