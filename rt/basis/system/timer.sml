(* Stopwatches for processor time and for elapsed time. *)
signature TIMER =
sig
  type cpu_timer
  type real_timer

  val startCPUTimer : unit -> cpu_timer
  val totalCPUTimer : unit -> cpu_timer
  val checkCPUTimes :
    cpu_timer -> {nongc : {usr : Time.time, sys : Time.time}, gc : {usr : Time.time, sys : Time.time}}
  val checkCPUTimer : cpu_timer -> {usr : Time.time, sys : Time.time}
  val checkGCTime : cpu_timer -> Time.time

  val startRealTimer : unit -> real_timer
  val totalRealTimer : unit -> real_timer
  val checkRealTimer : real_timer -> Time.time
end

structure Timer :> TIMER =
struct
  val cpuTimes = _import "eml_os_cpu_times" runtime : bool -> int * int;
  val collectorTime = _import "eml_collector_time" : unit -> int;
  val steadyClock = _import "eml_os_steady_now" : unit -> int;

  (* Readings in nanoseconds. *)
  type cpu_timer = {usr : int, sys : int, gc : int}
  type real_timer = int

  fun time (nanoseconds : int) : Time.time = Time.fromNanoseconds (Int.toLarge nanoseconds)

  fun startCPUTimer () = let val (usr, sys) = cpuTimes false in {usr = usr, sys = sys, gc = collectorTime ()} end
  val processStart = {usr = 0, sys = 0, gc = collectorTime ()}
  fun totalCPUTimer () = processStart

  (* All of the collector's time is counted as user time. *)
  fun since (start : cpu_timer) : cpu_timer =
    let val {usr, sys, gc} = startCPUTimer ()
    in {usr = usr - #usr start, sys = sys - #sys start, gc = Int.min (gc - #gc start, usr - #usr start)}
    end

  fun checkCPUTimer timer = let val {usr, sys, ...} = since timer in {usr = time usr, sys = time sys} end
  fun checkGCTime timer = time (#gc (since timer))
  fun checkCPUTimes timer =
    let val {usr, sys, gc} = since timer
    in {nongc = {usr = time (usr - gc), sys = time sys}, gc = {usr = time gc, sys = Time.zeroTime}}
    end

  val programStart = steadyClock ()
  fun startRealTimer () = steadyClock ()
  fun totalRealTimer () = programStart
  fun checkRealTimer start = time (steadyClock () - start)
end
