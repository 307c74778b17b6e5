(* The messages of exceptions. Later parts of the library add those of their own. *)
structure ExnMessage :
sig
  val describe : exn -> string
  val register : (exn -> string option) -> unit
end =
struct
  val describers : (exn -> string option) list ref = ref []

  fun describe (Fail reason) = "Fail: " ^ reason
    | describe (Prim.Uninitialized name) = "Uninitialized: " ^ name
    | describe e =
        let
          fun ask [] = exnName e
            | ask (describer :: others) = case describer e of SOME message => message | NONE => ask others
        in
          ask (!describers)
        end

  (* The runtime can report an uncaught exception by itself until one needs a describer. *)
  fun register describer =
    (describers := describer :: !describers;
     (_import "eml_set_message_hook" runtime : (exn -> string) -> unit;) describe)
end
