function [out, summary] = falc_solve(problem, varargin)
%FALC_SOLVE  Solve a problem with the program falc, from MATLAB or Octave.
%   [OUT, SUMMARY] = FALC_SOLVE(PROBLEM, NAME, VALUE, ...) takes a struct with the keys of
%   falc-problem(5), in which data is an array, dense or sparse, or the name of a file. OUT has a
%   field for each output, and SUMMARY is as in falc-result(5). A sweep gives cell arrays.
%
%       [out, summary] = falc_solve(struct('type', 'pcp', 'D', D), 'tol', 1e-6);
%       imagesc(out.L)
%
%   A list is a cell array or a struct array, and a field that is [] is left out. A containers.Map
%   serves for keys that are not names, as 'data.mu' in a sweep is not.
%
%   Each NAME is an option of `falc solve`, with _ or -. A VALUE of true stands for a flag. Nothing
%   stays on disk, unless 'output' names a folder for the result.
%
%   The program must be on the PATH, or named by the variable FALC. Its errors have the identifier
%   falc:error. Its warnings, and a status other than optimal, have falc:warning.

if nargin < 1 || ~isstruct(problem) || ~isscalar(problem)
    error('falc:error', 'the problem must be one struct; in struct(...), put a list in {{ }}');
end
folder = tempname();
cleanup = onCleanup(@() remove_folder(folder));
mkdir(folder);
write_text(fullfile(folder, 'problem'), encode(problem, folder, '', false));
summary = run_falc([{'output', fullfile(folder, 'result')}, varargin], folder);
out = cellfun(@load_outputs, summary, 'UniformOutput', false);
cellfun(@(each) warn_of(each, folder), summary);
if ~isfield(summary{1}, 'sweep')
    out = out{1};
    summary = summary{1};
end
end

% The summaries, in the order of a sweep. The problem goes by stdin, so that its paths start from
% the current folder.
function summaries = run_falc(options, folder)
program = getenv('FALC');
if isempty(program)
    program = 'falc';
end
place = @(name) fullfile(folder, name);
status = system(sprintf('exec <%s >%s 2>%s; exec %s solve - %s', quote(place('problem')), ...
    quote(place('summaries')), quote(place('messages')), quote(program), arguments_of(options)));
messages = fileread(place('messages'));
if any(strcmp(options, 'verbose'))
    fprintf('%s', messages);
end
lines = regexp(fileread(place('summaries')), '[^\n]+', 'match');
summaries = cellfun(@jsondecode, lines, 'UniformOutput', false);
% A cell of a grid that fails is a result like any other.
has_failed_cell = any(cellfun(@(each) isfield(each, 'error'), summaries));
if status == 126 || status == 127
    error('falc:error', 'cannot run %s; put falc on the PATH, or name it in FALC', program);
elseif isempty(summaries) || (any(status == [1 2]) && ~has_failed_cell)
    errors = regexp(messages, '(?<=falc: error: )[^\n]*', 'match');
    if isempty(errors)
        errors = {sprintf('falc ended with the status %d', status)};
    end
    error('falc:error', '%s', tidied(strjoin(errors, newline), folder));
elseif isfield(summaries{1}, 'sweep')
    [~, order] = sort(cellfun(@(each) each.sweep.index, summaries));
    summaries = summaries(order);
end
end

function text = arguments_of(options)
if mod(numel(options), 2) ~= 0
    error('falc:error', 'options come in pairs, such as ''tol'', 1e-6');
end
text = '';
for k = 1:2:numel(options)
    flag = ['--' strrep(char(options{k}), '_', '-')];
    value = options{k + 1};
    if any(strcmp(flag, {'--format', '--print'}))
        error('falc:error', 'the outputs come back as arrays; leave out format and print');
    elseif isnumeric(value)
        text = [text ' ' quote(sprintf('%s=%.17g', flag, value))];
    elseif ~islogical(value)
        text = [text ' ' quote([flag '=' char(value)])];
    elseif value
        text = [text ' ' quote(flag)];
    end
end
end

% One word for the shell, whatever it holds.
function word = quote(text)
word = ['''' strrep(text, '''', '''\''''') ''''];
end

function out = load_outputs(summary)
out = struct();
if isfield(summary, 'variables') && ~isempty(summary.variables)
    out = load(fullfile(summary.output, 'solution.mat'));
end
end

function warn_of(summary, folder)
if isfield(summary, 'error')
    warning('falc:warning', '%s', tidied(summary.error, folder));
    return
end
for k = 1:numel(summary.warnings)
    warning('falc:warning', '%s', tidied(summary.warnings{k}, folder));
end
if ~strcmp(summary.status, 'optimal')
    warning('falc:warning', 'the status is %s, not optimal', summary.status);
end
end

function message = tidied(message, folder)
message = strrep(regexprep(message, '^stdin: ', ''), [folder filesep], '');
end

% The JSON for the value of a key. jsonencode would drop digits, and write a row as a column.
% Where `as_list` is set, a row is a list, such as a shape; elsewhere it is a matrix of one row.
function text = encode(value, folder, key, as_list)
if ischar(value) || (isstring(value) && isscalar(value))
    text = jsonencode(char(value));
elseif isa(value, 'containers.Map')
    text = encode_object(keys(value), values(value), folder, as_list);
elseif isstruct(value) && isscalar(value)
    text = encode_object(fieldnames(value), struct2cell(value), folder, as_list);
elseif iscell(value)
    items = cellfun(@(item) encode(item, folder, key, false), value(:)', 'UniformOutput', false);
    text = ['[' strjoin(items, ', ') ']'];
elseif isstruct(value) || isstring(value)
    text = encode(num2cell(value), folder, key, as_list);
elseif isnumeric(value) || islogical(value)
    text = encode_array(value, folder, key, as_list);
else
    error('falc:error', '%s is a %s; give an array, as double or table2array do', key, class(value));
end
end

function text = encode_object(names, items, folder, as_list)
list_keys = {'variables', 'sweep', 'path', 'shape', 'block', 'nonzeros', 'clip'};
as_list = as_list || any(strcmp(names, 'file'));
members = {};
for k = 1:numel(names)
    if ~isnumeric(items{k}) || ~isequal(size(items{k}), [0 0])
        text = encode(items{k}, folder, names{k}, as_list || any(strcmp(names{k}, list_keys)));
        members{end + 1} = [jsonencode(names{k}) ': ' text];
    end
end
text = ['{' strjoin(members, ', ') '}'];
end

function text = encode_array(value, folder, key, as_list)
longest_inline = 10000; % the most values that a sweep can list
if strcmp(key, 'file')
    text = jsonencode(save_array(value, folder, key));
elseif numel(value) > longest_inline || isempty(value) || ~ismatrix(value) || ~isreal(value) || ...
        (issparse(value) && ~isscalar(value))
    text = ['{"file": ' jsonencode(save_array(value, folder, key)) '}'];
elseif islogical(value) && isscalar(value)
    text = mat2str(full(value));
elseif isscalar(value)
    text = numbers('%.17g,', value);
elseif iscolumn(value) || (isrow(value) && as_list)
    text = ['[' numbers('%.17g,', value) ']'];
else
    text = ['[' numbers(['[' repmat('%.17g,', 1, size(value, 2) - 1) '%.17g],'], value.') ']'];
end
end

% Less the last comma. Octave's NA is a NaN.
function text = numbers(format, value)
text = sprintf(format, full(double(value)));
text = strrep(regexprep(text(1:end - 1), 'NaN|NA', 'null'), 'Inf', '1e999');
end

% falc's messages name the file, so it is named after the key.
function file = save_array(value, folder, key)
file = fullfile(folder, sprintf('%s-%d.mat', regexprep(key, '\W', '_'), numel(dir(folder))));
if issparse(value)
    value = double(value); % Octave writes a logical one wrongly
end
about = whos('value');
if about.bytes < 2^31
    save(file, 'value', '-v6');
else
    save(file, 'value', '-v7.3');
end
end

function write_text(file, text)
stream = fopen(file, 'w', 'native', 'UTF-8');
if stream < 0
    error('falc:error', 'cannot write %s; let TMPDIR name a folder with room', file);
end
fprintf(stream, '%s', text);
fclose(stream);
end

% Not rmdir, which in Octave asks before it removes a folder with files.
function remove_folder(folder)
system(['rm -rf -- ' quote(folder)]);
end
