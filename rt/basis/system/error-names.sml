(* The POSIX names of Linux's error numbers. *)
structure ErrorNames :
sig
  val errorName : SysCall.syserror -> string
  val syserror : string -> SysCall.syserror option
end =
struct
  val names =
    [ (1, "perm"), (2, "noent"), (3, "srch"), (4, "intr"), (5, "io"), (6, "nxio"), (7, "toobig"), (8, "noexec")
    , (9, "badf"), (10, "child"), (11, "again"), (12, "nomem"), (13, "acces"), (14, "fault"), (16, "busy")
    , (17, "exist"), (18, "xdev"), (19, "nodev"), (20, "notdir"), (21, "isdir"), (22, "inval"), (23, "nfile")
    , (24, "mfile"), (25, "notty"), (27, "fbig"), (28, "nospc"), (29, "spipe"), (30, "rofs"), (31, "mlink")
    , (32, "pipe"), (33, "dom"), (34, "range"), (35, "deadlk"), (36, "nametoolong"), (37, "nolck"), (38, "nosys")
    , (39, "notempty"), (40, "loop"), (74, "badmsg"), (90, "msgsize"), (95, "notsup"), (115, "inprogress")
    , (125, "canceled") ]

  (* Any other error is named by this and its number. *)
  val prefix = "errno"

  fun errorName (SysCall.Errno number) =
    case List.find (fn (known, _) => known = number) names of
      SOME (_, name) => name
    | NONE => prefix ^ Int.toString number

  fun numbered (name : string) : SysCall.syserror option =
    if String.isPrefix prefix name then
      Option.map SysCall.Errno (Int.fromString (String.extract (name, size prefix, NONE))) handle Overflow => NONE
    else NONE

  fun syserror name =
    case List.find (fn (_, known) => known = name) names of
      SOME (number, _) => SOME (SysCall.Errno number)
    | NONE => Option.mapPartial (Option.filter (fn error => errorName error = name)) (numbered name)
end
