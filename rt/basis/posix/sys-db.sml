(* The databases of users and of groups. *)
structure PosixSysDB :> POSIX_SYS_DB where type uid = PosixTypes.uid where type gid = PosixTypes.gid =
struct
  open SysCall PosixTypes

  val findUser = _import "eml_posix_user" runtime : int * string -> reply;
  val findGroup = _import "eml_posix_group" runtime : int * string -> reply;

  (* rt/system/posix_process.c builds both records. *)
  structure Passwd =
  struct
    type passwd = {gid : int, home : string, name : string, shell : string, uid : int}

    fun name (user : passwd) = #name user
    fun uid (user : passwd) = Uid (#uid user)
    fun gid (user : passwd) = Gid (#gid user)
    fun home (user : passwd) = #home user
    fun shell (user : passwd) = #shell user
  end

  structure Group =
  struct
    type group = {gid : int, members : string vector, name : string}

    fun name (group : group) = #name group
    fun gid (group : group) = Gid (#gid group)
    fun members (group : group) = toList (#members group)
  end

  fun getgrgid (Gid gid) : Group.group = object (findGroup (gid, ""))
  fun getgrnam name : Group.group = object (findGroup (~1, cString name))
  fun getpwuid (Uid uid) : Passwd.passwd = object (findUser (uid, ""))
  fun getpwnam name : Passwd.passwd = object (findUser (~1, cString name))
end
