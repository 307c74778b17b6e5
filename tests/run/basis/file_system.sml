(* Folders, links and times through OS.FileSys and Posix.FileSys. *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
open OS.FileSys
fun error action = (ignore (action ()); "succeeded") handle OS.SysErr (_, SOME e) => OS.errorName e
val () = mkDir "d"
val out = TextIO.openOut "d/f"
val () = (TextIO.output (out, "12345"); TextIO.closeOut out)
val folder = openDir "d"
fun next () = getOpt (readDir folder, "NONE")
val () = show ("entries", [next (), next (), (rewindDir folder; next ()), (closeDir folder; closeDir folder; error next)])

val () = Posix.FileSys.symlink {old = "d/f", new = "link"}
val () = show ("link", [readLink "link", realPath "./link", Position.toString (fileSize "link")])
val () = show ("kinds", map Bool.toString [isDir "d", isDir "link", isLink "link", isLink "d/f", fileId "link" = fileId "d/f"])
val () = show ("access", map Bool.toString [access ("d/f", [A_READ, A_WRITE]), access ("d/f", [A_EXEC]), access ("absent", [])])
val () = setTime ("d/f", SOME (Time.fromSeconds 1000000))
val () = Posix.FileSys.chmod ("d/f", Posix.FileSys.S.flags [Posix.FileSys.S.irusr, Posix.FileSys.S.irgrp])
val mode = Posix.FileSys.S.toWord (Posix.FileSys.ST.mode (Posix.FileSys.stat "link"))
val () = show ("status", [Time.toString (modTime "d/f"), SysWord.fmt StringCvt.OCT mode])
val () = show ("errors", [error (fn () => mkDir "d"), error (fn () => rmDir "d"), error (fn () => chDir "d/f"), error (fn () => isDir "absent")])
val () = (rename {old = "d/f", new = "g"}; rmDir "d")
val () = show ("dangling", [error (fn () => fullPath "link")])
val temporary = tmpName ()
val () = show ("temporary", [Position.toString (fileSize temporary), error (fn () => remove temporary)])
val () = show ("names", map (Bool.toString o isSome o OS.syserror) [OS.errorName Posix.Error.noent, "nonsense"])
