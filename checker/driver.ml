(* The command frolov-verify. It reads the arguments, calls [Proved.check], and prints its answer.

   Only "Reading the question" and the printing in [answer] have to be trusted. The theorem holds
   for all settings, so the estimates can make a run slow or refused, but never wrong. *)

let usage = {|usage: frolov-verify D N
       frolov-verify D --lower B --upper C

Counts the points of the Chebyshev-Frolov lattice of dimension D, a power of two, with a program
that is proved correct in Coq.

  N       the scale of the cube, as in 1024, 2^30 or 7/2
  B, C    the corners of a closed box: one number for all axes, or D numbers with commas

A number is an integer, p/q, an exact decimal, or b^e with natural numbers b and e.

Exit status:
  0  the first word of the output is the count
  2  bad input, a job whose tables are too large, or output that cannot be written
  3  the output starts with [lo, hi], and the count lies between them; a point exactly on a face,
     or extremely near one, may stay in this bracket

If memory runs out all the same, a signal may end the run.
|}

let refuse format = Printf.ksprintf (fun why -> prerr_endline ("error: " ^ why); exit 2) format

(* Reading the question *)

let is_digits text = text <> "" && String.for_all (fun c -> '0' <= c && c <= '9') text

let rational text =
  let bad () = refuse "%S is not an integer, p/q, a decimal or b^e with e >= 0" text in
  let natural digits = if is_digits digits then Z.of_string_base 10 digits else bad () in
  let negative = String.starts_with ~prefix:"-" text in
  let body = if negative then String.sub text 1 (String.length text - 1) else text in
  let size = match List.map (fun mark -> String.split_on_char mark body) ['/'; '^'; '.'] with
    | [[p; q]; _; _] -> if Z.sign (natural q) = 0 then bad () else Q.make (natural p) (natural q)
    | [_; [b; e]; _] ->
        if Z.(gt (natural e * of_int (numbits (succ (natural b)))) (of_int 100_000))
        then refuse "%s is too large" text
        else Q.of_bigint (Z.pow (natural b) (Z.to_int (natural e)))
    | [_; _; [whole; part]] ->
        Q.make (natural (whole ^ part)) (Z.pow (Z.of_int 10) (String.length part))
    | _ -> Q.of_bigint (natural body) in
  if negative then Q.neg size else size

let corner d text = match List.map rational (String.split_on_char ',' text) with
  | [bound] -> List.init d (fun _ -> bound)
  | bounds when List.length bounds = d -> bounds
  | bounds -> refuse "a corner needs 1 or %d numbers, not %d" d (List.length bounds)

(* The n with D = 2^n. *)
let level text = match List.find_opt (fun n -> string_of_int (1 lsl n) = text) [0;1;2;3;4;5;6] with
  | Some n -> n
  | None -> refuse "the dimension must be 1, 2, 4, 8, 16, 32 or 64, not %S" text

let to_coq (t : Q.t) = { Proved.qnum = t.num; qden = t.den }
let rec unary n = if n = 0 then Proved.O else Proved.S (unary (n - 1))

let question arguments =
  let split word = if String.starts_with ~prefix:"--" word then String.split_on_char '=' word
    else [word] in
  match List.concat_map split arguments with
  | [d; "--lower"; b; "--upper"; c] | [d; "--upper"; c; "--lower"; b] ->
      let n = level d in
      let lower = corner (1 lsl n) b and upper = corner (1 lsl n) c in
      if List.exists2 Q.gt lower upper then refuse "a lower bound is above its upper bound";
      n, Proved.Box (List.map to_coq lower, List.map to_coq upper)
  | [d; scale] ->
      let n = level d and scale = rational scale in
      if Q.sign scale <= 0 then refuse "the scale N must be positive";
      n, Proved.Cube (to_coq scale)
  | _ -> refuse "expected D N, or D --lower B --upper C; see --help"

(* Estimates. Sizes are logarithms to base 2, since a float cannot hold every input. *)

let log_integer z =
  let spare = max 0 (Z.numbits z - 60) in
  Float.log2 (Z.to_float (Z.shift_right (Z.abs z) spare)) +. float spare
let log_size (t : Q.t) = log_integer t.num -. log_integer t.den
let of_coq t = Q.make t.Proved.qnum t.Proved.qden
let log_mean a b =
  if a = b then a else max a b +. Float.log2 (0.5 +. 0.5 ** (1. +. abs_float (a -. b)))
let log_determinant n = float ((n + 1) lsl n - 1) /. 2.

let rec xi n i = if n = 0 then 0. else
  let half = 1 lsl (n - 1) in
  (if i < half then 1. else -1.) *. sqrt (2. +. xi (n - 1) (i mod half))

let points n sides = 2. ** (Array.fold_left (+.) 0. sides -. log_determinant n)

(* The bytes of the largest two tables that a box needs, at any level. [top] is the bytes for
   each point of X and of Y at this level. *)
let rec bytes ?top n sides = if n = 0 then 0. else
  let half = 1 lsl (n - 1) in
  let x = Array.init half (fun i -> log_mean sides.(i) sides.(half + i)) in
  let y = Array.mapi (fun i side -> side -. Float.log2 (xi n i)) x in
  let row = 100. +. 36. *. float half in
  let for_x, for_y = Option.value top ~default:(row, row) in
  max (for_x *. points (n - 1) x +. for_y *. points (n - 1) y)
    (max (bytes (n - 1) x) (bytes (n - 1) y))

(* The bytes needed, the size of the largest bound, and that of the shortest side. *)
let estimate n = function
  | Proved.Cube scale ->
      let d = 1 lsl n in
      let side = (log_size (of_coq scale) +. log_determinant n) /. float d in
      bytes ~top:(12. +. 120. /. float d, 36.) n (Array.make d side), side -. 1., side
  | Proved.Box (lower, upper) ->
      let lower = List.map of_coq lower and upper = List.map of_coq upper in
      let sides = List.map2 (fun b c -> log_size (Q.sub c b)) lower upper in
      bytes n (Array.of_list sides),
      List.fold_left (fun most t -> max most (log_size t)) 0. (lower @ upper),
      List.fold_left min 0. (List.filter Float.is_finite sides)

let last_report = ref 0.
let report stage billionths =
  if Z.sign billionths > 0 && Sys.time () > !last_report +. 5. then begin
    last_report := Sys.time ();
    Printf.eprintf "%s: %d%%\n%!" stage (Z.to_int billionths / 10_000_000)
  end;
  billionths

let settings n ~bits ~size =
  let rec number = function Proved.O -> 0 | Proved.S less -> 1 + number less in
  let tuning stage ~few leaf =
    { Proved.leaf_size = (fun axes -> Z.of_int (leaf (number axes)));
      few_axes = unary few; ratio = Z.of_int (if n = 3 then 32 else 512); many_axes = unary 8;
      progress = report stage } in
  { Proved.one = Z.shift_left Z.one bits;
    fine = Z.shift_left Z.one (bits + size + 32);
    listing = tuning "building a table" ~few:1 (fun axes -> if axes <= 2 then 256 else 4096);
    counting = tuning "counting" ~few:3
      (fun axes -> if axes <= 1 then 128 else if axes <= 8 then 1024 else 6000) }

(* The answer *)

let answer n asked =
  let needed, size, shortest = estimate n asked in
  if needed > 2. ** 35. then refuse "the tables for this job would need far more than 16 GiB";
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20; max_overhead = 1_000_000;
                            space_overhead = if needed < 1e9 then 250 else 50 };
  let size = max 1 (truncate (ceil size)) in
  (* Numbers of up to 62 bits are fastest. A doubt that outlasts [last] bits is taken for a tie. *)
  let first = max (62 - max 1 (2 * n - 3) - size) (32 - truncate (min 0. shortest)) in
  let bounds = match asked with Proved.Cube scale -> [scale] | Proved.Box (b, c) -> b @ c in
  let longest = List.fold_left (fun most t -> max most (Z.numbits t.Proved.qden)) 0 bounds in
  let last = first + 128 + 2 * (size + longest) in
  let rec attempt bits = match Proved.check (settings n ~bits ~size) (unary n) asked with
    | Some (lo, hi) when Z.equal lo hi -> print_endline (Z.to_string lo)
    | _ when bits < last -> attempt last
    | Some (lo, hi) ->
        Printf.printf "[%s, %s] holds the count; %s\n" (Z.to_string lo) (Z.to_string hi)
          "a point exactly on a face, or extremely near one, may stay in the bracket";
        exit 3
    | None -> refuse "the checker cannot take this job" in
  attempt first

let () =
  let arguments = List.tl (Array.to_list Sys.argv) in
  if List.mem "--help" arguments || List.mem "-h" arguments then print_string usage else
    let n, asked = question arguments in
    try answer n asked with Out_of_memory | Stack_overflow -> refuse "this job ran out of memory"
