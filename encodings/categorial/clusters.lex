%gramend lexicon 1
# The German and Dutch verb clusters of Moot's figures 5 and 6. The Dutch one needs --non-planar.
%notation argument-first

Wolfgang => np
hat => (np\s)/inf
die~Lehrerin => np
die~Murmeln => np
aufräumen => np\inf
helfen => inf\(np\inf)

Jantje => np
heeft => (np\s)/inf
de~lerares => np
de~knikkers => np
helpen => (np\inf)/inf
opruimen => np\inf
