// A copper strip, 60 by 20 mm, with a bolt hole and a brass end. Lengths in metres.
// fe_cases/examples/busbar.msh is:  gmsh -2 -order 2 meshes/busbar.geo -o fe_cases/examples/busbar.msh
h = 0.008;
Point(1) = {0, 0, 0, h};         Point(2) = {0.04, 0, 0, h};      Point(3) = {0.06, 0, 0, h};
Point(4) = {0.06, 0.02, 0, h};   Point(5) = {0.044, 0.02, 0, h};  Point(6) = {0, 0.02, 0, h};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 5};  Line(5) = {5, 6};  Line(6) = {6, 1};
Line(7) = {2, 5};

Point(7) = {0.02, 0.01, 0};  Point(8) = {0.025, 0.01, 0, h / 3};  Point(9) = {0.015, 0.01, 0, h / 3};
Circle(8) = {8, 7, 9};  Circle(9) = {9, 7, 8};

Curve Loop(1) = {1, 7, 5, 6};  Curve Loop(2) = {8, 9};  Plane Surface(1) = {1, 2};
Curve Loop(3) = {2, 3, 4, -7};  Plane Surface(2) = {3};

Physical Curve("in") = {6};
Physical Curve("out") = {3};
Physical Surface("copper") = {1};
Physical Surface("brass") = {2};
