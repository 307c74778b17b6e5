(* The types of IEEEReal, apart from its scanner so that arithmetic does not link it. *)
structure RealKinds =
struct
  exception Unordered

  datatype real_order = LESS | EQUAL | GREATER | UNORDERED
  datatype float_class = NAN | INF | ZERO | NORMAL | SUBNORMAL
  datatype rounding_mode = TO_NEAREST | TO_NEGINF | TO_POSINF | TO_ZERO

  (* How rt/real.c names a mode. *)
  fun modeNumber (mode : rounding_mode) : int =
    case mode of TO_NEAREST => 0 | TO_NEGINF => 1 | TO_POSINF => 2 | TO_ZERO => 3
end

(* REAL refers to this type before the structure of that name exists. *)
structure LargeReal = struct type real = real end
