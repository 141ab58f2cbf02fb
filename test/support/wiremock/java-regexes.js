import { onBody } from './builders.js';

const matches = (bodies, ...regexes) => onBody(bodies, ...regexes.map((regex) => ({ matches: regex })));

export const JAVA_REGEXES = [
  ...matches(
    ['a', 'b', 'F', '7', '-', ']', '^', '&', ':', ' ', '\t', '\u000b', '\u00a0', 'é', 'Ж', '€', '😀'],
    ...String.raw`[\d[A-F]] [a-z&&[^b]] [^a-z&&[^b]] [^a[7]] [a-f&&b-z&&[^c]] []a] [^]a] [a-] [\w-.] [a&] [\^\-\]] [[:alpha:]]
      [\Q]^\E] [\x41-\x46] [\0141] [\t\cK] \p{Punct} \P{Alpha} [\P{Alpha}&&\p{ASCII}] [^\P{Digit}] \p{Cntrl} \pL \p{Lu} \P{L}
      \p{IsLatin} \p{IsCyrillic} \p{InCyrillic} \p{script=Latin} \p{IsAlphabetic} \p{javaLowerCase} \p{javaWhitespace}
      \p{Sc} [\p{L}&&[^a]] \h \H \v \s [\S] \R (?U)\w (?U)\p{Alpha} \x{1F600} \uD83D\uDE00 \u00e9 ] \: \& (?i)[^a] (?i)\p{Lower} [\s\S]`.split(
      /\s+/,
    ),
  ),
  ...matches(
    ['aab', 'aaa', 'AAB', 'aAb', 'abab', 'a b', 'a\nb', 'a{b}'],
    ...String.raw`a++b a*+a (?>a|aa)b (?>a+)b a{1,2}+. (?:a?+)+b (a++)(b)\1\2 (?<x>ab)\k<x> a(?i)ab (?i:a)ab (?i)aa(?-i)b
      (?!b)a(?i)[a-b]b a(?-s).b (?m)a$.^b \Aaab\Z \Gaab a\{b} \Qa{b}\E a(?=b)b.* a{2}?b (?iu)AAB`.split(/\s+/),
    '(?x) a a b # three letters',
    '(?x)a\\ b',
  ),
  ...matches(
    ['MÜLLER', 'MüLLER', 'cafés', 'un café noir'],
    ...String.raw`(?i)müller (?iu)müller (?U).*\bcafé\b.* (?U)café\B.`.split(' '),
  ),
];
