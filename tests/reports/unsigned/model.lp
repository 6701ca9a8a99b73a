\* Source Pyomo model name=yieldvendor *\

max 
objective:
-94000.0 ONE_VAR_CONSTANT
+2642.6666666666665 sold(base,head,1)
+1321.3333333333333 sold(base,head,2)
+2642.6666666666665 sold(good,head,1)
+1321.3333333333333 sold(good,head,2)
+2642.6666666666665 sold(poor,head,1)
+1321.3333333333333 sold(poor,head,2)
+2446.6666666666665 sold(base,broken,1)
+1223.3333333333333 sold(base,broken,2)
+2446.6666666666665 sold(good,broken,1)
+1223.3333333333333 sold(good,broken,2)
+2446.6666666666665 sold(poor,broken,1)
+1223.3333333333333 sold(poor,broken,2)
+2666.333333333333 sold(base,bran,1)
+1333.1666666666665 sold(base,bran,2)
+2666.333333333333 sold(good,bran,1)
+1333.1666666666665 sold(good,bran,2)
+2666.333333333333 sold(poor,bran,1)
+1333.1666666666665 sold(poor,bran,2)
+333.3333333333333 sold(base,husk,1)
+166.66666666666666 sold(base,husk,2)
+333.3333333333333 sold(good,husk,1)
+166.66666666666666 sold(good,husk,2)
+333.3333333333333 sold(poor,husk,1)
+166.66666666666666 sold(poor,husk,2)
-6268.624666666667 buy(paddy1)
-5739.005333333333 buy(paddy2)
-5314.9012 buy(paddy3)
-5092.989333333335 buy(paddy4)
-6099.982 buy(paddy5)
-5801.256933333334 buy(paddy6)
-5123.417466666666 buy(paddy7)
-4509.574266666668 buy(paddy8)
-5815.670000000002 buy(paddy9)
-5197.280799999999 buy(paddy10)
-4859.634 buy(paddy11)
-4477.667600000001 buy(paddy12)

s.t.

c_e_count_what_is_made(base,head)_:
-0.4 buy(paddy1)
-0.3724 buy(paddy2)
-0.3424 buy(paddy3)
-0.3124 buy(paddy4)
-0.45 buy(paddy5)
-0.419 buy(paddy6)
-0.3852 buy(paddy7)
-0.3515 buy(paddy8)
-0.5 buy(paddy9)
-0.4655 buy(paddy10)
-0.428 buy(paddy11)
-0.3905 buy(paddy12)
+1 made(base,head)
= 0

c_e_count_what_is_made(base,broken)_:
-0.1976 buy(paddy1)
-0.184 buy(paddy2)
-0.1692 buy(paddy3)
-0.1544 buy(paddy4)
-0.1812 buy(paddy5)
-0.1687 buy(paddy6)
-0.1551 buy(paddy7)
-0.1415 buy(paddy8)
-0.1647 buy(paddy9)
-0.1533 buy(paddy10)
-0.141 buy(paddy11)
-0.1286 buy(paddy12)
+1 made(base,broken)
= 0

c_e_count_what_is_made(base,bran)_:
-0.2541 buy(paddy1)
-0.2366 buy(paddy2)
-0.2175 buy(paddy3)
-0.1985 buy(paddy4)
-0.2329 buy(paddy5)
-0.2169 buy(paddy6)
-0.1994 buy(paddy7)
-0.1819 buy(paddy8)
-0.2118 buy(paddy9)
-0.1972 buy(paddy10)
-0.1813 buy(paddy11)
-0.1654 buy(paddy12)
+1 made(base,bran)
= 0

c_e_count_what_is_made(base,husk)_:
-0.1483 buy(paddy1)
-0.138 buy(paddy2)
-0.1269 buy(paddy3)
-0.1158 buy(paddy4)
-0.1359 buy(paddy5)
-0.1265 buy(paddy6)
-0.1163 buy(paddy7)
-0.1061 buy(paddy8)
-0.1235 buy(paddy9)
-0.115 buy(paddy10)
-0.1057 buy(paddy11)
-0.0965 buy(paddy12)
+1 made(base,husk)
= 0

c_e_count_what_is_made(good,head)_:
-0.416 buy(paddy1)
-0.4096 buy(paddy2)
-0.3664 buy(paddy3)
-0.3218 buy(paddy4)
-0.459 buy(paddy5)
-0.4358 buy(paddy6)
-0.3929 buy(paddy7)
-0.3796 buy(paddy8)
-0.51 buy(paddy9)
-0.4934 buy(paddy10)
-0.4323 buy(paddy11)
-0.4022 buy(paddy12)
+1 made(good,head)
= 0

c_e_count_what_is_made(good,broken)_:
-0.1816 buy(paddy1)
-0.1468 buy(paddy2)
-0.1452 buy(paddy3)
-0.145 buy(paddy4)
-0.1722 buy(paddy5)
-0.1519 buy(paddy6)
-0.1474 buy(paddy7)
-0.1134 buy(paddy8)
-0.1547 buy(paddy9)
-0.1254 buy(paddy10)
-0.1367 buy(paddy11)
-0.1169 buy(paddy12)
+1 made(good,broken)
= 0

c_e_count_what_is_made(good,bran)_:
-0.2541 buy(paddy1)
-0.2366 buy(paddy2)
-0.2175 buy(paddy3)
-0.1985 buy(paddy4)
-0.2329 buy(paddy5)
-0.2169 buy(paddy6)
-0.1994 buy(paddy7)
-0.1819 buy(paddy8)
-0.2118 buy(paddy9)
-0.1972 buy(paddy10)
-0.1813 buy(paddy11)
-0.1654 buy(paddy12)
+1 made(good,bran)
= 0

c_e_count_what_is_made(good,husk)_:
-0.1483 buy(paddy1)
-0.138 buy(paddy2)
-0.1269 buy(paddy3)
-0.1158 buy(paddy4)
-0.1359 buy(paddy5)
-0.1265 buy(paddy6)
-0.1163 buy(paddy7)
-0.1061 buy(paddy8)
-0.1235 buy(paddy9)
-0.115 buy(paddy10)
-0.1057 buy(paddy11)
-0.0965 buy(paddy12)
+1 made(good,husk)
= 0

c_e_count_what_is_made(poor,head)_:
-0.392 buy(paddy1)
-0.365 buy(paddy2)
-0.3424 buy(paddy3)
-0.2968 buy(paddy4)
-0.423 buy(paddy5)
-0.3813 buy(paddy6)
-0.3852 buy(paddy7)
-0.3515 buy(paddy8)
-0.46 buy(paddy9)
-0.4469 buy(paddy10)
-0.4237 buy(paddy11)
-0.3749 buy(paddy12)
+1 made(poor,head)
= 0

c_e_count_what_is_made(poor,broken)_:
-0.2056 buy(paddy1)
-0.1914 buy(paddy2)
-0.1692 buy(paddy3)
-0.17 buy(paddy4)
-0.2082 buy(paddy5)
-0.2064 buy(paddy6)
-0.1551 buy(paddy7)
-0.1415 buy(paddy8)
-0.2047 buy(paddy9)
-0.1719 buy(paddy10)
-0.1453 buy(paddy11)
-0.1442 buy(paddy12)
+1 made(poor,broken)
= 0

c_e_count_what_is_made(poor,bran)_:
-0.2541 buy(paddy1)
-0.2366 buy(paddy2)
-0.2175 buy(paddy3)
-0.1985 buy(paddy4)
-0.2329 buy(paddy5)
-0.2169 buy(paddy6)
-0.1994 buy(paddy7)
-0.1819 buy(paddy8)
-0.2118 buy(paddy9)
-0.1972 buy(paddy10)
-0.1813 buy(paddy11)
-0.1654 buy(paddy12)
+1 made(poor,bran)
= 0

c_e_count_what_is_made(poor,husk)_:
-0.1483 buy(paddy1)
-0.138 buy(paddy2)
-0.1269 buy(paddy3)
-0.1158 buy(paddy4)
-0.1359 buy(paddy5)
-0.1265 buy(paddy6)
-0.1163 buy(paddy7)
-0.1061 buy(paddy8)
-0.1235 buy(paddy9)
-0.115 buy(paddy10)
-0.1057 buy(paddy11)
-0.0965 buy(paddy12)
+1 made(poor,husk)
= 0

c_u_sell_no_more_than_is_made(base,head)_:
+1 sold(base,head,1)
+1 sold(base,head,2)
-1 made(base,head)
<= 0

c_u_sell_no_more_than_is_made(base,broken)_:
+1 sold(base,broken,1)
+1 sold(base,broken,2)
-1 made(base,broken)
<= 0

c_u_sell_no_more_than_is_made(base,bran)_:
+1 sold(base,bran,1)
+1 sold(base,bran,2)
-1 made(base,bran)
<= 0

c_u_sell_no_more_than_is_made(base,husk)_:
+1 sold(base,husk,1)
+1 sold(base,husk,2)
-1 made(base,husk)
<= 0

c_u_sell_no_more_than_is_made(good,head)_:
+1 sold(good,head,1)
+1 sold(good,head,2)
-1 made(good,head)
<= 0

c_u_sell_no_more_than_is_made(good,broken)_:
+1 sold(good,broken,1)
+1 sold(good,broken,2)
-1 made(good,broken)
<= 0

c_u_sell_no_more_than_is_made(good,bran)_:
+1 sold(good,bran,1)
+1 sold(good,bran,2)
-1 made(good,bran)
<= 0

c_u_sell_no_more_than_is_made(good,husk)_:
+1 sold(good,husk,1)
+1 sold(good,husk,2)
-1 made(good,husk)
<= 0

c_u_sell_no_more_than_is_made(poor,head)_:
+1 sold(poor,head,1)
+1 sold(poor,head,2)
-1 made(poor,head)
<= 0

c_u_sell_no_more_than_is_made(poor,broken)_:
+1 sold(poor,broken,1)
+1 sold(poor,broken,2)
-1 made(poor,broken)
<= 0

c_u_sell_no_more_than_is_made(poor,bran)_:
+1 sold(poor,bran,1)
+1 sold(poor,bran,2)
-1 made(poor,bran)
<= 0

c_u_sell_no_more_than_is_made(poor,husk)_:
+1 sold(poor,husk,1)
+1 sold(poor,husk,2)
-1 made(poor,husk)
<= 0

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= sold(base,head,1) <= 82.7498276926796
   0 <= sold(base,head,2) <= 22.500344614640795
   0 <= sold(good,head,1) <= 82.7498276926796
   0 <= sold(good,head,2) <= 22.500344614640795
   0 <= sold(poor,head,1) <= 82.7498276926796
   0 <= sold(poor,head,2) <= 22.500344614640795
   0 <= sold(base,broken,1) <= 56.34030821629249
   0 <= sold(base,broken,2) <= 15.31938356741501
   0 <= sold(good,broken,1) <= 56.34030821629249
   0 <= sold(good,broken,2) <= 15.31938356741501
   0 <= sold(poor,broken,1) <= 56.34030821629249
   0 <= sold(poor,broken,2) <= 15.31938356741501
   0 <= sold(base,bran,1) <= 46.65681774161722
   0 <= sold(base,bran,2) <= 12.686364516765565
   0 <= sold(good,bran,1) <= 46.65681774161722
   0 <= sold(good,bran,2) <= 12.686364516765565
   0 <= sold(poor,bran,1) <= 46.65681774161722
   0 <= sold(poor,bran,2) <= 12.686364516765565
   0 <= sold(base,husk,1) <= 21.127615581109684
   0 <= sold(base,husk,2) <= 5.744768837780633
   0 <= sold(good,husk,1) <= 21.127615581109684
   0 <= sold(good,husk,2) <= 5.744768837780633
   0 <= sold(poor,husk,1) <= 21.127615581109684
   0 <= sold(poor,husk,2) <= 5.744768837780633
   0 <= buy(paddy1) <= +inf
   0 <= buy(paddy2) <= +inf
   0 <= buy(paddy3) <= +inf
   0 <= buy(paddy4) <= +inf
   0 <= buy(paddy5) <= +inf
   0 <= buy(paddy6) <= +inf
   0 <= buy(paddy7) <= +inf
   0 <= buy(paddy8) <= +inf
   0 <= buy(paddy9) <= +inf
   0 <= buy(paddy10) <= +inf
   0 <= buy(paddy11) <= +inf
   0 <= buy(paddy12) <= +inf
   -inf <= made(base,head) <= +inf
   -inf <= made(base,broken) <= +inf
   -inf <= made(base,bran) <= +inf
   -inf <= made(base,husk) <= +inf
   -inf <= made(good,head) <= +inf
   -inf <= made(good,broken) <= +inf
   -inf <= made(good,bran) <= +inf
   -inf <= made(good,husk) <= +inf
   -inf <= made(poor,head) <= +inf
   -inf <= made(poor,broken) <= +inf
   -inf <= made(poor,bran) <= +inf
   -inf <= made(poor,husk) <= +inf
end
