(* Unix paths as text. Nothing here looks at the file system. *)
structure OSPath : OS_PATH =
struct
  exception Path
  exception InvalidArc

  val parentArc = ".."
  val currentArc = "."

  fun isAbsolute path = String.isPrefix "/" path
  fun isRelative path = not (isAbsolute path)
  fun isRoot path = path = "/"
  fun validVolume {isAbs = _ : bool, vol} = vol = ""
  fun getVolume (_ : string) = ""
  fun fromUnixPath (path : string) = path
  fun toUnixPath (path : string) = path

  fun arcsOf (path : string) : string list =
    let val fields = String.fields (fn c => c = #"/") path
    in if path = "" orelse isAbsolute path then tl fields else fields
    end
  fun join (isAbs : bool, arcs : string list) : string = (if isAbs then "/" else "") ^ String.concatWith "/" arcs
  fun checkArc (arc : string) : unit = if Char.contains arc #"/" then raise InvalidArc else ()

  fun fromString path = {isAbs = isAbsolute path, vol = "", arcs = arcsOf path}
  fun toString {isAbs = false, arcs = "" :: _, ...} = raise Path
    | toString {isAbs, vol, arcs} = if vol = "" then (app checkArc arcs; join (isAbs, arcs)) else raise Path

  (* An empty arc at the end of the first path gives way to what follows. *)
  fun extend (first, rest) = if first = "" orelse String.isSuffix "/" first then first ^ rest else first ^ "/" ^ rest

  fun concat (first, "") =
        if String.isSuffix "/" first andalso not (isRoot first) then substring (first, 0, size first - 1) else first
    | concat (first, second) = if isAbsolute second then raise Path else extend (first, second)

  (* What comes before and after the last such character. *)
  fun splitAtLast (separator : char, text : string) : (string * string) option =
    let
      fun search i =
        if i < 0 then NONE
        else if String.sub (text, i) = separator then SOME (substring (text, 0, i), String.extract (text, i + 1, NONE))
        else search (i - 1)
    in
      search (size text - 1)
    end

  fun splitDirFile path =
    case splitAtLast (#"/", path) of
      NONE => {dir = "", file = path}
    | SOME ("", file) => {dir = "/", file = file}
    | SOME (dir, file) => {dir = dir, file = file}
  fun joinDirFile {dir, file} = (checkArc file; extend (dir, file))
  fun dir path = #dir (splitDirFile path)
  fun file path = #file (splitDirFile path)

  fun getParent path =
    case splitDirFile path of
      {file = "", ...} => if isRoot path then path else path ^ parentArc
    | {file = ".", ...} => path ^ "."
    | {file = "..", ...} => concat (path, parentArc)
    | {dir = "", ...} => currentArc
    | {dir, ...} => dir

  fun splitBaseExt path =
    case splitAtLast (#".", file path) of
      SOME (stem, ext) =>
        if stem = "" orelse ext = "" then {base = path, ext = NONE}
        else {base = substring (path, 0, size path - size ext - 1), ext = SOME ext}
    | NONE => {base = path, ext = NONE}
  fun joinBaseExt {base, ext} = case getOpt (ext, "") of "" => base | ext => base ^ "." ^ ext
  fun base path = #base (splitBaseExt path)
  fun ext path = #ext (splitBaseExt path)

  fun canonicalArcs (path : string) : string list =
    let
      fun step ("", kept) = kept
        | step (".", kept) = kept
        | step ("..", []) = if isAbsolute path then [] else [parentArc]
        | step ("..", kept as last :: earlier) = if last = parentArc then parentArc :: kept else earlier
        | step (arc, kept) = arc :: kept
    in
      rev (foldl step [] (arcsOf path))
    end

  fun mkCanonical path = case join (isAbsolute path, canonicalArcs path) of "" => currentArc | canonical => canonical
  fun isCanonical path = path = mkCanonical path

  fun mkAbsolute {path, relativeTo} =
    if isRelative relativeTo then raise Path
    else if isAbsolute path then path
    else mkCanonical (concat (relativeTo, path))

  fun mkRelative {path, relativeTo} =
    let
      fun climb (arcs, from) = map (fn _ => parentArc) from @ arcs
      fun diverge (arcs as a :: moreArcs, from as b :: moreFrom) =
            if a = b then diverge (moreArcs, moreFrom) else climb (arcs, from)
        | diverge different = climb different
    in
      if isRelative relativeTo then raise Path
      else if isRelative path then path
      else
        case diverge (if isRoot path then [] else arcsOf path, canonicalArcs relativeTo) of
          [] => currentArc
        | [""] => currentArc
        | arcs as "" :: _ => join (false, currentArc :: arcs)
        | arcs => join (false, arcs)
    end
end
