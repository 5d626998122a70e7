% Writes the three files beside it, in formats that SciPy cannot write. In this folder:
%     octave-cli variables.m
dense = [1.5 -2 NaN; 4e-7 0.1 Inf];
cube = reshape(1:12, 2, 3, 2);
single_row = single([0.1 2]);
small = int8([-3 4]);
flags = [true false; true true];
holes = sparse([1 3], [2 1], [5 -6], 3, 4);
marks = holes != 0;
steps = 0:0.1:0.3;
diagonal = eye(2, 3);
nothing = [];
turn = [1 + 2i, 3];
words = "two\n# name: lines";
record = struct("count", 7, "inner", struct("flag", true));
records = struct("x", {1, [2 3]});
list = {8, "text", {[9; 10]}};

names = who();
save_header_format_string("# Created by Octave");
save("octave.txt", names{:});
save("-v6", "octave-v6.mat", names{:});
save("-v7", "octave-v7.mat", names{:});
