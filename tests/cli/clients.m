function clients()
% falc_solve at work, for clients.bats.
randn('state', 1);
A = randn(20, 50);
bp = struct('type', 'bp', 'A', A, 'b', 2 * A(:, 8));

% Data in every form arrives whole, a row as a row.
forms = {A(1:3, 1:4), A(1, :), A(:, 1), pi * 1e-20, A(1:2, 1:2) * 1i, sparse(A), A > 0, ...
         sparse(A > 0), int8([1 2; 3 4]), randn(101, 100)};
for k = 1:numel(forms)
    d = full(double(forms{k}));
    out = falc_solve(struct('type', 'composite', 'data', struct('d', forms{k}), ...
        'variables', struct('x', struct('shape', fliplr(size(d)), 'complex', true)), ...
        'minimize', 'sum_squares(x - d'')'), 'tol', 1e-12);
    assert(out.x, d.', 1e-9 * max(abs(d(:))));
end
out = falc_solve(struct('type', 'bp', 'A', [1 2 4], 'b', 8));
assert(out.x, [0; 0; 2], 1e-3);
out = falc_solve(struct('type', 'completion', 'M', [NaN 1 2; 2 2 4; 3 3 6]), 'tol', 1e-8);
assert(out.X(1, 1), 1, 1e-3);

% Lists are struct arrays, of any length, or cells.
terms = struct('fn', {'l1', 'sum_squares'}, 'of', 'x', 'minus', {[], [3; -3]});
out = falc_solve(struct('type', 'composite', 'variables', struct('x', [2 1]), 'minimize', terms, ...
    'subject_to', struct('in', 'box', 'of', 'x', 'lower', [-Inf; -1])), 'tol', 1e-8);
assert(out.x, [2.5; -1], 1e-3);

swept = bp;
swept.sweep = containers.Map({'penalty'}, {[2 1]});
[out, summary] = falc_solve(swept);
assert(summary{2}.sweep.value, 1);
assert(out{1}.x(8) < out{2}.x(8));

kept = 'it''s $(kept)';
[~, summary] = falc_solve(bp, 'output', kept, 'max_iter', 500, 'quiet', true);
assert(summary.settings.max_iter, 500);
assert(isfile(fullfile(kept, 'solution.mat')));
confirm_recursive_rmdir(false);
rmdir(kept, 's');

assert_says('falc:error', 'b: is 2 x 1 but A is 20 x 50', setfield(bp, 'b', [1; 2]));
assert_says('falc:error', '--tolerance', bp, 'tolerance', 1);
warning('error', 'falc:warning');
assert_says('falc:warning', 'iteration_limit', struct('type', 'pcp', 'D', A), 'max_iter', 1);
setenv('FALC', 'no such program');
assert_says('falc:error', 'PATH', bp);
end

function assert_says(identifier, words, varargin)
try
    falc_solve(varargin{:});
    said = struct('identifier', 'none', 'message', '');
catch said
end
assert(said.identifier, identifier);
assert(~isempty(strfind(said.message, words)), said.message);
end
