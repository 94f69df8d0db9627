% Writes the files beside it, which Octave 7.3 made: octave-cli make.m
save_header_format_string("# Created by Octave 7.3.0");
H = reshape(1:6, 3, 2) / 4 + 1i * reshape(7:12, 3, 2);
T = cat(3, H, 2 * H);
S = sparse([1 0; 0 2i; 3 0]);
whole = int16([1 2 3; 4 5 6]);
counting = 1:3;
diagonal = 2i * eye(2);
found = find([1 0 1]);
nothing = [];
note = "two lines\n# name: H";
flags = [true false];
handle = @sin;
C = {H, "text"; 3 * H, {4 * H}};
sim.roles = ["BS"; "UE"];  % in -v7, Octave misstates the length of these two
sim.bands = ["a"; "b"; "c"];
sim.uplink.H = H;
for k = 1:10
  users{k} = k * H(:, 1);
end
array = struct("h", {H, 2 * H});
clear k
save text.mat
save -hdf5 hdf5.mat H T S whole counting diagonal nothing note flags handle C sim users array
save -v7 v7.mat H T S whole counting diagonal found nothing note flags C sim users array
gzip("hdf5.mat"); delete hdf5.mat
