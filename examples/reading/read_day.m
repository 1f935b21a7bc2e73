function read_day(file)
% Reads a day file, and sums up the ankle's movement where it is in step with the other devices.
%
%     read_day('RESULTS/P01/2024-03-12.h5')
%
% It is for MATLAB and Octave. In MATLAB, h5readatt(file, '/movisens', 'verdict') gives an attribute.

if exist('OCTAVE_VERSION', 'builtin')
    % Octave has no h5read. It loads all arrays at once, and warns that it skips the tables.
    whole = load(file);
    read = @(path) field_at(whole, path);
else
    read = @(path) h5read(file, path);
end

time = read('/time'); % Unix seconds
period = time(2) - time(1);

% Arrays come transposed. This is [n, 3] in m/s2, without gravity; NaN where there is no data.
acc = double(read('/movisens/acc'))';
flags = read('/movisens/flags/acc'); % 0 where nothing is amiss
uncertainty = read('/movisens/sync_uncertainty');

good = all(isfinite(acc), 2) & flags(:) == 0 & uncertainty(:) <= period;
fprintf('%d good rows of %d\n', sum(good), numel(time));
fprintf('mean magnitude %.4f m/s2\n', mean(sqrt(sum(acc(good, :) .^ 2, 2))));
end

function value = field_at(whole, path)
names = strsplit(path(2:end), '/');
value = getfield(whole, names{:});
end
