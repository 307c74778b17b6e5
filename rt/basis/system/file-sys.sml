(* Files and directories by name. *)
structure OSFileSys :> OS_FILE_SYS =
struct
  open SysCall

  structure C =
  struct
    val opendir = _import "eml_os_opendir" : string -> int;
    val readdir = _import "eml_os_readdir" runtime : int -> reply;
    val rewinddir = _import "eml_os_rewinddir" : int -> unit;
    val closedir = _import "eml_os_closedir" : int -> int;
    val chdir = _import "eml_os_chdir" : string -> int;
    val getcwd = _import "eml_os_getcwd" runtime : unit -> reply;
    val mkdir = _import "eml_os_mkdir" : string * int -> int;
    val rmdir = _import "eml_os_rmdir" : string -> int;
    val readlink = _import "eml_os_readlink" runtime : string -> reply;
    val realpath = _import "eml_os_realpath" runtime : string -> reply;
    val unlink = _import "eml_os_unlink" : string -> int;
    val rename = _import "eml_os_rename" : string * string -> int;
    val access = _import "eml_os_access" : string * bool * bool * bool -> int;
    val temporaryFile = _import "eml_os_temporary_file" runtime : unit -> reply;
  end

  (* The address of C's directory stream, until it is closed. *)
  type dirstream = int option ref

  fun address (stream : dirstream) : int = case !stream of SOME address => address | NONE => raise error badDescriptor

  fun openDir path = ref (SOME (check (C.opendir (cString path))))
  fun readDir stream =
    case object (C.readdir (address stream)) of
      "" => NONE
    | "." => readDir stream
    | ".." => readDir stream
    | name => SOME name
  fun rewindDir stream = C.rewinddir (address stream)
  fun closeDir stream = Option.app (fn address => (stream := NONE; run (C.closedir address))) (!stream)

  fun chDir path = run (C.chdir (cString path))
  fun getDir () : string = object (C.getcwd ())
  fun mkDir path = run (C.mkdir (cString path, 0x1FF))
  fun rmDir path = run (C.rmdir (cString path))
  fun isDir path = FileStatus.kind (FileStatus.ofPath path) = FileStatus.Directory
  fun isLink path = FileStatus.kind (FileStatus.ofLink path) = FileStatus.Link
  fun readLink path : string = object (C.readlink (cString path))

  fun fullPath path : string = object (C.realpath (if path = "" then OSPath.currentArc else cString path))
  fun realPath path =
    if OSPath.isAbsolute path then fullPath path
    else OSPath.mkRelative {path = fullPath path, relativeTo = fullPath OSPath.currentArc}

  fun modTime path = FileStatus.modified (FileStatus.ofPath path)
  fun fileSize path = Position.fromInt (#size (FileStatus.ofPath path))
  fun setTime (path, time) = FileStatus.setTimes (path, Option.map (fn time => {actime = time, modtime = time}) time)
  fun remove path = run (C.unlink (cString path))
  fun rename {old, new} = run (C.rename (cString old, cString new))

  datatype access_mode = A_READ | A_WRITE | A_EXEC

  fun access (path, modes) =
    let fun wants mode = List.exists (fn wanted => wanted = mode) modes
    in isCString path andalso check (C.access (path, wants A_READ, wants A_WRITE, wants A_EXEC)) = 1
    end

  fun tmpName () : string = object (C.temporaryFile ())

  type file_id = {device : int, inode : int}

  fun fileId path = let val {device, inode, ...} = FileStatus.ofPath path in {device = device, inode = inode} end
  fun hash ({device, inode} : file_id) = Word.fromInt device * 0wx9E3779B1 + Word.fromInt inode
  fun compare (a : file_id, b : file_id) =
    case Int.compare (#device a, #device b) of
      EQUAL => Int.compare (#inode a, #inode b)
    | different => different
end
