#| outer #| inner |# ( |#
(define (pairs items) ; every two
  (let ([mark #\(])
    `(,(car items) . #(1 "a\")" ,@(cdr items)))))
