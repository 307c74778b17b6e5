(* Two-dimensional arrays, stored row after row. *)
signature ARRAY2 =
sig
  eqtype 'a array
  type 'a region = {base : 'a array, row : int, col : int, nrows : int option, ncols : int option}
  datatype traversal = RowMajor | ColMajor

  val array : int * int * 'a -> 'a array
  val fromList : 'a list list -> 'a array
  val tabulate : traversal -> int * int * (int * int -> 'a) -> 'a array
  val sub : 'a array * int * int -> 'a
  val update : 'a array * int * int * 'a -> unit
  val dimensions : 'a array -> int * int
  val nCols : 'a array -> int
  val nRows : 'a array -> int
  val row : 'a array * int -> 'a vector
  val column : 'a array * int -> 'a vector
  val copy : {src : 'a region, dst : 'a array, dst_row : int, dst_col : int} -> unit
  val appi : traversal -> (int * int * 'a -> unit) -> 'a region -> unit
  val app : traversal -> ('a -> unit) -> 'a array -> unit
  val foldi : traversal -> (int * int * 'a * 'b -> 'b) -> 'b -> 'a region -> 'b
  val fold : traversal -> ('a * 'b -> 'b) -> 'b -> 'a array -> 'b
  val modifyi : traversal -> (int * int * 'a -> 'a) -> 'a region -> unit
  val modify : traversal -> ('a -> 'a) -> 'a array -> unit
end

structure Array2 : ARRAY2 =
struct
  (* The parameter is the whole array of cells, so that equality is identity for every type of element. *)
  datatype 'cells grid = Grid of {rows : int, cols : int, cells : 'cells}
  type 'a array = 'a array grid
  type 'a region = {base : 'a array, row : int, col : int, nrows : int option, ncols : int option}
  datatype traversal = RowMajor | ColMajor

  fun dimensions (Grid {rows, cols, ...}) = (rows, cols)
  fun nRows (Grid {rows, ...}) = rows
  fun nCols (Grid {cols, ...}) = cols
  fun cells (Grid {cells, ...}) = cells

  (* These three take a valid position. *)
  fun index (grid, i, j) = Word.toIntX (Word.fromInt i * Word.fromInt (nCols grid) + Word.fromInt j)
  fun get (grid, i, j) = Prim.arraySubUnchecked (cells grid, index (grid, i, j))
  fun set (grid, i, j, x) = Prim.arrayUpdateUnchecked (cells grid, index (grid, i, j), x)

  fun holds (grid, i, j) = Range.below (i, nRows grid) andalso Range.below (j, nCols grid)
  fun sub (grid, i, j) = if holds (grid, i, j) then get (grid, i, j) else raise Subscript
  fun update (grid, i, j, x) = if holds (grid, i, j) then set (grid, i, j, x) else raise Subscript

  fun area (rows, cols) =
    if rows < 0 orelse cols < 0 orelse cols > 0 andalso rows > Prim.maxLength div cols then raise Size else rows * cols

  fun array (rows, cols, x) = Grid {rows = rows, cols = cols, cells = Array.array (area (rows, cols), x)}

  fun fromList lists =
    let
      val cols = case lists of [] => 0 | first :: _ => length first
    in
      if List.all (fn list => length list = cols) lists then
        Grid {rows = length lists, cols = cols, cells = Array.fromList (List.concat lists)}
      else raise Size
    end

  (* Folds over the positions of a valid rectangle. *)
  fun walk (traversal, top, left, rows, cols, f, init) =
    let
      val bottom = top + rows
      val right = left + cols
      fun byRows (i, j, acc) =
        if j < right then byRows (i, Range.next j, f (i, j, acc))
        else if Range.next i < bottom then byRows (Range.next i, left, acc)
        else acc
      fun byCols (i, j, acc) =
        if i < bottom then byCols (Range.next i, j, f (i, j, acc))
        else if Range.next j < right then byCols (top, Range.next j, acc)
        else acc
    in
      if rows = 0 orelse cols = 0 then init
      else case traversal of RowMajor => byRows (top, left, init) | ColMajor => byCols (top, left, init)
    end

  fun tabulate traversal (rows, cols, f) =
    let
      val grid = Grid {rows = rows, cols = cols, cells = Prim.arrayBlank (area (rows, cols))}
      fun fill (i, j, ()) = Prim.arrayFillIn (cells grid, index (grid, i, j), f (i, j))
    in
      walk (traversal, 0, 0, rows, cols, fill, ());
      grid
    end

  fun row (grid, i) =
    if Range.below (i, nRows grid) then
      Prim.arrayFreeze (Prim.arrayExtract (cells grid, index (grid, i, 0), nCols grid))
    else raise Subscript

  fun column (grid, j) =
    if Range.below (j, nCols grid) then Vector.tabulate (nRows grid, fn i => get (grid, i, j)) else raise Subscript

  fun extent ({base, row, col, nrows, ncols} : 'a region) =
    (Range.count (nRows base, row, nrows), Range.count (nCols base, col, ncols))

  fun whole grid : 'a region = {base = grid, row = 0, col = 0, nrows = NONE, ncols = NONE}

  fun copy {src as {base, row, col, ...} : 'a region, dst, dst_row, dst_col} =
    let
      val (rows, cols) = extent src
      fun copyRow i =
        Prim.arrayCopy (cells base, index (base, row + i, col), cells dst, index (dst, dst_row + i, dst_col), cols)
      (* Within one array, a row must be read before it is overwritten. *)
      fun loop n = if n < rows then (copyRow (if dst_row <= row then n else rows - 1 - n); loop (n + 1)) else ()
    in
      Range.check (nRows dst, dst_row, rows);
      Range.check (nCols dst, dst_col, cols);
      if cols = 0 then () else loop 0
    end

  fun foldi traversal f init (region as {base, row, col, ...} : 'a region) =
    let val (rows, cols) = extent region
    in walk (traversal, row, col, rows, cols, fn (i, j, acc) => f (i, j, get (base, i, j), acc), init) end

  fun fold traversal f init grid = foldi traversal (fn (_, _, x, acc) => f (x, acc)) init (whole grid)
  fun appi traversal f region = foldi traversal (fn (i, j, x, ()) => f (i, j, x)) () region
  fun app traversal f grid = fold traversal (fn (x, ()) => f x) () grid

  fun modifyi traversal f (region : 'a region) =
    appi traversal (fn (i, j, x) => set (#base region, i, j, f (i, j, x))) region

  fun modify traversal f grid = modifyi traversal (fn (_, _, x) => f x) (whole grid)
end
