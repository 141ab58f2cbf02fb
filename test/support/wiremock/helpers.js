import { templated } from './builders.js';
import { JSON_REQUEST } from './template-language.js';

/** Each line is one template, and `;;` parts its calls. A call that fails has a line to itself. */
const calls = (lines) =>
  lines
    .trim()
    .split(/\s*\n\s*/)
    .map((line) =>
      line
        .split(' ;; ')
        .map((call) => (call.startsWith('{{') ? call : `{{${call}}}`))
        .join('|'),
    );

const TEXTS = calls(String.raw`
  upper no ;; upper no 'd' ;; lower 'A' ;; capitalize 'aB cD' fully=true ;; capitalizeFirst 'élan' ;; upper request.query.zed ;; upper 0
  center 'a' size=4 pad='-' ;; ljust 'a' size=4 pad='xy' ;; rjust 7 size=3 pad='0' ;; cut 'a b c' ;; cut 'abc' 'b' ;; cut no
  substring 'abcd' 1 ;; substring '' 1 ;; replace 'aXa' 'a' '$&' ;; replace no 'a' 'b' ;; replace 'ab' '' '-' ;; slugify ' A b-2 c' ;; stripTags '<a>b</a> < c'
  substring 'abcd' 1 9
  substring 'abcd' '1'
  replace 'a' 'a' request.query.zed
  abbreviate 'abcdefgh' 6 ;; wordWrap 'aa bb  cc longword d' 5 ;; defaultIfEmpty no 'd' ;; defaultIfEmpty 0 1 ;; defaultIfEmpty request.query.e 'd' ;; yesno true ;; yesno false no='n' ;; yesno no
  stringFormat '%s-%05d-%.2f-%,d-%-3s|%3S %x %b%% %2$+d %e' 'a' -42 2.675 1234567 'b' 'c' 255 no 1234.5 ;; stringFormat '%tF' (parseDate '2020-01-02T03:04:05Z')
  stringFormat '%d' 'a'
  trim ' a ' ;; base64 'é' ;; {{#base64 decode=true}}w6k={{/base64}} ;; urlEncode 'é~ +' ;; urlEncode 'é' encoding='ISO-8859-1' ;; urlEncode '%E9+&' decode=true encoding='ISO-8859-1'
  trim no
  base64 no
  base64 '!' decode=true
  urlEncode '%' decode=true
  formData 'a=1&b=&c=x=y&a=+2&d' ;; formData 'a=%41+b' 'f' urlDecode=true ;; f.a
  regexExtract 'a1b22' '([a-z])(\d+)' 'g' ;; g ;; g.3 ;; size g ;; regexExtract 'a' '\d' ;; regexExtract 'a' 'a' 'h' default='d' ;; regexExtract 'a' '(' ;; regexExtract 'aab' '(?>a+)(b)' 'i' ;; i ;; regexExtract request.query.q '\d$'
  regexExtract no 'a'
  matches 'a' ;; matches 12 '\d+' ;; {{#matches 'a' 'b'}}y{{else}}n{{/matches}} ;; {{#contains 'a' 'b'}}y{{else}}n{{/contains}} ;; {{#contains no 'b'}}y{{/contains}} ;; contains request.query.q '2' ;; contains (array 1) '1'
  matches no 'a'
  contains 'a1' 1
  systemValue key='PATH' ;; systemValue key='wiremock.unset' default='d' ;; systemValue type='PROPERTY' key='wiremock.unset' ;; systemValue ;; log 'a'
`);

const NUMBERS = calls(`
  eq 1 1.0 ;; eq 7 '7' ;; eq no nope ;; eq (array 1) (array 1) ;; eq 1 2 yes='y' no='n' ;; neq 'a' 'b' ;; gt '10' '9' ;; gte 2 1.5 ;; lt 1 2 ;; lte true true ;; and 1 'a' ;; and 1 '' ;; or no 0 ;; not no
  gt '10' 9
  gt request.query.q 1
  math 0.1 '+' 0.2 ;; math '1.50' '*' 2 ;; math 1 '/' 3 ;; math 10.0 '/' 3 ;; math 7 '%' 2.5 ;; math -7 '/' 2 ;; math 'x' '+' 1 ;; math request.query.q '-' 3 ;; math 2147483647 '*' 2147483647 ;; math 1.5 '*' 10000000 ;; math 1 '^' 2 ;; math 1 '+' ;; math (now format='unix') '*' 0
  math 1 '/' 0
  math no '+' 1
  isEven 2 ;; isEven 1 ;; isOdd 1 'o' ;; isOdd '1' ;; stripes 1 'e' 'o' ;; stripes 2
  numberFormat 1234.5678 ;; numberFormat 1234.5 'integer' ;; numberFormat 0.256 'percent' ;; numberFormat 1234.5 'currency' 'en_US' ;; numberFormat 1234.5 'currency' 'de_DE' ;; numberFormat -1.5 'currency' 'en_GB' ;; numberFormat '1' 'integer'
  numberFormat 1234.565 '#,##0.00' ;; numberFormat 0.5 '#.00' ;; numberFormat 0.5 '#.##' ;; numberFormat 7 '000' ;; numberFormat -7 '$0.0' ;; numberFormat -7 '0;(0)' ;; numberFormat 0.07 '0.0%' ;; numberFormat 1234 '0.0E00' ;; numberFormat 1234.5 '#,###.00' 'de_DE' ;; numberFormat 5 "'#'0"
  numberFormat 1234.567 maximumFractionDigits=1 groupingUsed=false roundingMode='down' ;; numberFormat 1.5 minimumFractionDigits=4 minimumIntegerDigits=3 ;; numberFormat 1234 maximumIntegerDigits=2
  randomInt lower='4' upper=5 ;; matches (randomInt) '-?\\d+' ;; matches (randomDecimal lower=1 upper='2') '1\\.\\d+' ;; pickRandom (array 'a') ;; pickRandom 1 1 count=5 ;; pickRandom no
  matches (randomValue type='HEXADECIMAL' length=99 uppercase=true) '[A-F\\d]{99}' ;; size (randomValue type='uuid' length=3) ;; matches (randomValue type=UUID) '[a-z\\d]{36}'
  randomInt lower=1 upper=1
  randomValue length='3'
`);

const LISTS = calls(`
  array ;; range 1 3 ;; range '2' 1 ;; range 1 ;; arrayAdd (array 1 3) 2 position=1 ;; arrayAdd (array 1) 2 position='start' ;; arrayAdd no 1 ;; arrayAdd (array 1) 2 position=5 ;; arrayAdd (array 1) ;; arrayRemove (array 1 2 3) ;; arrayRemove (array 1 2) position='start' ;; arrayRemove (array 1) position='x'
  arrayRemove (array)
  range 3 1
  arrayJoin ',' 'a' 1 ;; arrayJoin ',' (array 1 2) prefix='[' suffix=']' ;; arrayJoin ',' (array) prefix='[' ;; arrayJoin 1 2 ;; arrayJoin ',' ;; {{#arrayJoin '-' (array 1 2)}}<{{this}}>{{/arrayJoin}} ;; join (array 1 2) '+' prefix='(' suffix=')' ;; join request.query.q ',' ;; join no ','
  size 'abc' ;; size 1 ;; size request.query ;; val no ;; val no default='d' ;; val '' or='d' ;; val (array 1) assign='v' ;; v.0
  size no
`);

const PARSED = "(parseDate '2020-02-03T04:05:06.078+01:00')";
const TIMES = calls(`
  ${PARSED.slice(1, -1)} ;; date ${PARSED} format='yyyy-MM-dd HH:mm:ss.SSS Z X XX XXX z'
  date ${PARSED} format="G y Y w W F u E EEEE MMMM K h a S SSSSSS 'o''clock' ['']" ;; date ${PARSED} offset='1 months' format='unix' ;; date ${PARSED} offset='now -1 years'
  date ${PARSED} offset='1 day'
  date ${PARSED} offset='1 weeks'
  now format='yyyy-MM-ddTHH'
  now timezone='Nowhere/Town'
  now format='XXX z zzzz' timezone='Asia/Tokyo' ;; now format='XXX z' timezone='GMT+2' ;; now format='z' timezone='Asia/Kolkata' ;; size (date '2020-01-01' format='yyyy') ;; eq (date no format='yyyy') 1 ;; gt (now) ${PARSED}
  parseDate '2020-07-01T00:00:00+02:00[Europe/Paris]' ;; date (parseDate '2020-07-01T00:00:00+02:00[Europe/Paris]') format='z' ;; parseDate 'Tue, 01 Jun 2021 15:16:17 GMT' ;; parseDate '2020-01-01' ;; parseDate 'x' format='yyyy' ;; parseDate '1577964091' format='unix' ;; parseDate '1577964091000' format='epoch'
  parseDate '2020-02' format='yyyy-MM' ;; parseDate '2020-02-31 13' format='yyyy-MM-dd HH' ;; parseDate '2020-01-01 01:02' format='yyyy-MM-dd hh:mm' ;; parseDate '2020-01-01T01:02:03+0200' format="yyyy-MM-dd'T'HH:mm:ssZ" ;; parseDate request.query.t
  parseDate no
  truncateDate ${PARSED} 'first day of month' ;; truncateDate ${PARSED} 'last day of year' ;; date (truncateDate ${PARSED} 'first minute of hour') format='HH:mm' ;; truncateDate 'x' 'first day of month' ;; truncateDate ${PARSED}
  dateFormat ${PARSED} ;; dateFormat ${PARSED} 'full' ;; dateFormat ${PARSED} 'long' 'fr' ;; dateFormat ${PARSED} 'short' time='short' ;; dateFormat ${PARSED} format='uuuu Q SS xxx VV z' tz='America/New_York' ;; dateFormat ${PARSED} 'EEEE d MMMM' locale='de_DE' ;; dateFormat no 'yyyy'
  dateFormat '2020-01-01' 'yyyy'
`);

const path = (...expressions) => expressions.map((expression) => `jsonPath request.body "${expression}"`).join(' ;; ');
const JSON_TEXTS = calls(`
  ${path('$.a', '$.o', '$.e', '$.big', '$.z', '$.a[1]', '$.a[9]', '$.no.no', '$.no[*]', '$.l[*].no', '$.l[?(@.id > 5)]', '$..id', '$.l[0:1]')}
  ${path('$.o.keys()', "$.o['k','no']", '$.a.sum()', '$.s.length()', '$.l[*].t.length()', '$.l.first()', '$.l[?(!@.no)].id', '$.l[?(@.no == null)].id', '$.', '$.a b', '$.l[?(@.id = 1)]')}
  {{#each (jsonPath request.body '$.a')}}{{this}};{{/each}} ;; jsonPath (jsonPath request.body '$.o') '$.k[1]' ;; jsonPath request.body '$.n' default=0 ;; jsonPath request.body ;; jsonPath no '$.a' default='d' ;; jsonPath 'a=1' '$.a' default='d' ;; jsonPath '{a: x y,}' '$.a' ;; jsonPath '{"a":' '$.a'
  parseJson request.body ;; toJson (parseJson request.body) ;; parseJson request.body 'j' ;; j.o.size ;; j.e.size ;; j.a.1 ;; jsonPath j '$.a' ;; jsonPath j '$.l[*].id' ;; {{#parseJson 'k'}}{'a': 1}{{/parseJson}}{{k.a}} ;; parseJson '' ;; parseJson no ;; parseJson
  parseJson 'x'
  parseJson '1'
  toJson 'a"' ;; toJson 1.5 ;; toJson no ;; toJson (array 1 'a') ;; toJson request.query.q ;; toJson request.query.zed ;; toJson request.cookies ;; toJson ${PARSED} ;; toJson (jsonPath request.body '$.l') ;; toJson request.method
  formatJson request.body ;; {{#formatJson format='compact'}} { "a" : [ 1.0 ] } {{/formatJson}} ;; formatJson '{' format='compact' ;; formatJson '' ;; formatJson '1' format='x' ;; formatJson (jsonPath request.body '$.o')
  formatJson '{'
  jsonMerge '{"a":{"b":1},"n":null,"x":1}' '{"a":{"c":2.50},"x":null}' ;; {{#jsonMerge '{"x":1,"y":2}' removeNulls=true}}{"x":null}{{/jsonMerge}} ;; jsonMerge '[]' '{}' ;; jsonMerge '{}' 'x' ;; jsonMerge 1 ;; jsonMerge '{}'
  jsonRemove request.body '$.a' ;; jsonRemove '[1,2,3]' '$[0,1]' ;; jsonRemove '{"l": [{"a":1},{"a":2}]}' '$.l[?(@.a == 1)]' ;; jsonRemove '{"a": 1}' '$.b' ;; jsonRemove '{"a": 1}' '$.b.c' ;; jsonRemove '{"a": {"b":1},"b":2}' '$..b' ;; jsonRemove '{}' '$' ;; jsonRemove '{' '$.a' ;; jsonRemove '{}' '$.' ;; jsonRemove '{"a": []}' '$.a[*]'
  jsonArrayAdd '[1]' '{"a":2}' ;; jsonArrayAdd '[1]' '[2,3]' flatten=true maxItems=2 ;; {{#jsonArrayAdd '{"l":[]}' jsonPath='$.l'}}"a"{{/jsonArrayAdd}} ;; jsonArrayAdd '{}' '1' ;; jsonArrayAdd '{}' '1' jsonPath='$.l' ;; jsonArrayAdd '[]' 1 ;; jsonArrayAdd '[]' 'x' ;; jsonArrayAdd '[]' '1' maxItems=-1
`);

const xpath = (...expressions) => expressions.map((expression) => `xPath request.body "${expression}"`).join(' ;; ');
const XML_TEXTS = calls(`
  ${xpath('/E/B', '//e', '/', '//B', '//B/@z', '//d/text()', '//comment()', 'count(//*) * 1000.5', '1=2', 'name(/*)', '//[', 'string(//d)')}
  {{#each (xPath request.body '/E/B') as |n|}}{{n.name}} {{n.attributes}} {{n.text}}{{/each}} ;; size (xPath request.body '//a/*') ;; xPath (xPath request.body '/E/B') '//@z' ;; xPath 'x' '/a' ;; xPath no '/a' ;; xPath request.body ;; toJson (xPath request.body '//b') ;; eq (xPath request.body '//@z') '1'
  formatXml request.body ;; formatXml request.body format='compact' ;; {{#formatXml}}<a>{{/formatXml}}
`);

const XML_BODY =
  '<?xml version="1.0"?><s:E xmlns:s="u" xmlns="d"><s:B z="1" a="&quot;&lt;é"><a><b>1&amp;&gt;"</b>\n <c/><!--k--><d><![CDATA[<x>]]></d>t<e><f/></e></a></s:B></s:E>';

export const HELPERS = [
  ...templated(JSON_REQUEST, ...TEXTS, ...NUMBERS, ...LISTS, ...TIMES, ...JSON_TEXTS),
  ...templated(['POST /a/b', { body: XML_BODY }], ...XML_TEXTS),
];
