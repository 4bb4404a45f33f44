" Laminar programs. A test keeps the words here the same as in the grammar for VS Code.
if exists('b:current_syntax') | finish | endif

" A name can end in primes.
syntax iskeyword @,48-57,_,',192-255
syntax sync fromstart

syntax keyword laminarControl if then else while break continue return call par async yield
syntax keyword laminarKeyword assert assume havoc var let forall exists in is
syntax keyword laminarConstant true false nobody self

syntax match laminarOperator /\v\<\=\=\>|\=\=\>|::|:\=|[=!<>]\=|\&\&|\|\||\.\.|[-+*/%!=<>&|^~∀∃∈∧∨¬⇒⟹⇔⟺≠≤⩽≥⩾−≔∷•]/
syntax match laminarNumber /\v<%(0x\x+|\d+)>/
syntax match laminarLayer /\v\@\s*%(\d+|\[[0-9, ]*\])/
syntax match laminarFunction /\v<\k+\ze\(/
syntax match laminarType /\v<%(bool|int|[iu]%(8|16|32|64)|Thread)>|<%(set|map|seq)\ze\s*\</
syntax match laminarBuiltin /\v<%(old|cas|len|size)\ze\s*\(/
syntax match laminarConstant /\v\.@1<!<committed>%(\s*:)@!/

" The other keywords can be names too, so each is known by what follows it.
syntax match laminarInclude /\v<%(import|by)\ze\s*"/
syntax match laminarInclude /\v%("\s*)@<=<as>|<with\ze\s+%(type|const|function)>/
syntax match laminarModifier /\v<%(left|right|both|atomic|ghost|export|inline)\ze\s+%(proc|action)>/
syntax match laminarModifier /\v<%(linear|linear_in|linear_out)\ze%(\s*\(\s*\k+\s*\)\s*|\s+)\k+\s*[:,@]/
syntax match laminarModifier /\v<commit\ze\s+\k+\s*[(,:[.]/
syntax match laminarKeyword /\v<%(proc|action|function|permissions|refines)\ze\s+\k/ nextgroup=laminarDeclared skipwhite
syntax match laminarKeyword /\v<%(type|datatype|record|const)\ze\s+\k+\s*%([;={:,/@<]|$)/
syntax match laminarKeyword /\v<%(set|map)\ze\s+\k+\s*:/
syntax match laminarKeyword /\v<returns\ze\s*\(/
syntax match laminarKeyword /\v<memory\s+%(sc|tso)>/
syntax match laminarKeyword /\v<%(axiom|init|invariant|rely|requires|ensures|decreases|modifies|linearize|guarded_by|write_guarded_by|trigger)>\ze%(\s*\@|\s+%(%(in|is|then|else)>)@!%(\k|[!([{∀∃¬]|[-−]\S)|\s*%(\/\/|$))/
syntax match laminarKeyword /\v^\s*\zs%(axiom|init|invariant|rely|requires|ensures|decreases)\ze\(/
syntax match laminarControl /\v<%(atomic|ghost)\ze\s*\{/
syntax match laminarControl /\v<for\ze\s+\k+\s+in>/
syntax match laminarControl /\v<do\ze\s*%(\{|$|invariant>|decreases>)/
syntax match laminarControl /\v<new\ze\s+\k+\s*\(/
syntax match laminarControl /\v<free\ze\s+%(%(in|is|then|else)>)@!\k/
syntax match laminarControl /\v<fence\ze\s*;/
syntax match laminarControl /\v<transaction\s+%(serializable|snapshot|ignore_war)>/
syntax match laminarDeclared /\v\k+/ contained

syntax region laminarString start=/"/ end=/"/ oneline
syntax match laminarComment /\/\/.*/ contains=@Spell
syntax region laminarComment start=/\/\*/ end=/\*\// contains=@Spell

highlight default link laminarControl Statement
highlight default link laminarKeyword Keyword
highlight default link laminarModifier StorageClass
highlight default link laminarInclude Include
highlight default link laminarConstant Constant
highlight default link laminarOperator Operator
highlight default link laminarNumber Number
highlight default link laminarLayer Special
highlight default link laminarFunction Function
highlight default link laminarDeclared Function
highlight default link laminarBuiltin Special
highlight default link laminarType Type
highlight default link laminarString String
highlight default link laminarComment Comment

let b:current_syntax = 'laminar'
